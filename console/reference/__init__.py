"""What the operator keeps: houses, firms and their people, products and contracts."""
