"""The paper's learning: labels, the network, regression and REINFORCE."""
