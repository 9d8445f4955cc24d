from lobelab_dashboard.commands import main

main()
