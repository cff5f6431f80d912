"""Fitting that from solved models. It needs torch and scikit-learn, which a solve does not."""
