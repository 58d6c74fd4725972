from dndp_core.cli.app import main

main()
