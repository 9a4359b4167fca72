"""Mutation testing of the methods: `python -m verification.mutation GROUP`."""
