"""What a study is made of: network, delay functions, demand, projects and plans."""
