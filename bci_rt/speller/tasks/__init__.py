"""What the participant does: the calibration, and copy and free spelling."""
