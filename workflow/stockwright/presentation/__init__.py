"""What the stages' figures and document sections share."""
