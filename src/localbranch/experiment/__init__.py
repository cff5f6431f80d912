"""What the workflow needs: its instances, its plan, its stages and its report."""
