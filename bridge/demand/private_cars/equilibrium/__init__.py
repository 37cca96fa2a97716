"""The drivers' dynamic user equilibrium: routes that few could better in the traffic that they make together."""
