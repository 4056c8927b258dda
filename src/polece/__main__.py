from polece.cli.main import main

raise SystemExit(main())
