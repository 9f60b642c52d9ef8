"""What the commands do: each module is named as its call and its command."""
