from jaxfem.cli.main import run

run()
