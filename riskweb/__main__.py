from riskweb.cli import main

main()
