"""The released import path of `localbranch.auto.neighbourhoods`, which users' own neighbourhoods build on."""

from localbranch.auto.neighbourhoods import *  # noqa: F403
