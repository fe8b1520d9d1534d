"""From gathers to aligned angle stacks."""
