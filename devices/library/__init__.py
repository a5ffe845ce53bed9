"""The starter library: common device types with model-labelled failure modes and ratings."""
