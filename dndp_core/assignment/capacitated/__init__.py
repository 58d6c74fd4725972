"""Hard capacities: queues that hold each link to its capacity, and trips that find no room."""
