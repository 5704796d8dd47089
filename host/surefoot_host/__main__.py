from surefoot_host._cli import main

main()
