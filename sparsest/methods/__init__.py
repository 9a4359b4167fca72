"""The methods. Each follows `protocol.Method`, and has one row in `table.TABLE`."""
