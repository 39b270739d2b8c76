name: delphi

infra:
  provider: bicep
  path: infra/bicep

services:
  app:
    project: src/Delphi.App
    language: dotnet
    host: function

hooks:
  postprovision:
    shell: sh
    run: bash infra/scripts/grant-database.sh
