"""One page that makes an imported project ready to be judged: its releases, severities and gates."""
