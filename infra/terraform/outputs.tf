# In upper case, these are the environment variables that the scripts in infra/scripts read.

output "delphi_app" {
  value = azapi_resource.app.name
}

output "delphi_url" {
  value = "https://${azapi_resource.app.output.properties.defaultHostName}"
}

output "delphi_vault" {
  value = azurerm_key_vault.this.name
}

output "delphi_admin_key_name" {
  value = module.configuration.secret_names.Delphi__AdminKey
}

output "delphi_postgres_host" {
  value = azurerm_postgresql_flexible_server.this.fqdn
}

output "delphi_postgres_administrator" {
  value = var.administrator_name
}

output "delphi_identity_name" {
  value = azurerm_user_assigned_identity.app.name
}

output "delphi_identity_id" {
  value = azurerm_user_assigned_identity.app.principal_id
}

# For another app that sets alarms: where it sends them, and the scope of its role.
output "delphi_alarm_queue_url" {
  value = azurerm_storage_queue.alarms.url
}

output "delphi_alarm_queue_id" {
  value = azurerm_storage_queue.alarms.id
}
