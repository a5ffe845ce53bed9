"""Recording what is done at a device: on a phone, from a paper list, or by the API."""
