"""Reference data, which the operator keeps: houses, firms and their people, products and contracts."""
