data "azurerm_client_config" "current" {}

data "azurerm_resource_group" "this" {
  name = var.resource_group
}

locals {
  suffix           = substr(sha256(data.azurerm_resource_group.this.id), 0, 8)
  name             = "${var.name}-${local.suffix}"
  location         = coalesce(var.location, data.azurerm_resource_group.this.location)
  tenant_id        = data.azurerm_client_config.current.tenant_id
  administrator_id = coalesce(var.administrator_id, data.azurerm_client_config.current.object_id)
  has_redis        = var.redis_size != ""
  has_operator     = var.operator_ip_address != ""
}

# User-assigned, so that its roles exist before the app first starts.
resource "azurerm_user_assigned_identity" "app" {
  name                = local.name
  location            = local.location
  resource_group_name = var.resource_group
}

module "configuration" {
  source = "./configuration"

  identity = {
    id           = azurerm_user_assigned_identity.app.id
    name         = azurerm_user_assigned_identity.app.name
    client_id    = azurerm_user_assigned_identity.app.client_id
    principal_id = azurerm_user_assigned_identity.app.principal_id
  }
  tenant_id             = local.tenant_id
  storage_account       = azurerm_storage_account.host.name
  package_container_url = "${azurerm_storage_account.host.primary_blob_endpoint}${azurerm_storage_container.packages.name}"
  postgres_host         = azurerm_postgresql_flexible_server.this.fqdn
  postgres_size         = var.postgres_size
  vault_uri             = azurerm_key_vault.this.vault_uri
  redis_host            = local.has_redis ? azurerm_managed_redis.this[0].hostname : ""
  telemetry             = azurerm_application_insights.this.connection_string
  max_instances         = var.max_instances
  instance_memory_mb    = var.instance_memory_mb
  http_concurrency      = var.http_concurrency
  rolling_updates       = var.rolling_updates
  listener              = var.listener
  entra_audience        = var.entra_audience
  allowed_origins       = var.allowed_origins
  extra_settings        = var.extra_settings
}

resource "azurerm_service_plan" "this" {
  name                = local.name
  location            = local.location
  resource_group_name = var.resource_group
  os_type             = "Linux"
  sku_name            = "FC1"
}

# azurerm_function_app_flex_consumption adds an AzureWebJobsStorage setting that breaks identity-based storage, and cannot
# name the identity that reads the vault.
resource "azapi_resource" "app" {
  type      = "Microsoft.Web/sites@2025-03-01"
  name      = local.name
  location  = local.location
  parent_id = data.azurerm_resource_group.this.id

  # The API takes siteUpdateStrategy, but its published types lack it.
  schema_validation_enabled = false
  response_export_values    = ["properties.defaultHostName"]

  identity {
    type         = "UserAssigned"
    identity_ids = [azurerm_user_assigned_identity.app.id]
  }

  body = {
    kind = "functionapp,linux"
    properties = {
      serverFarmId              = azurerm_service_plan.this.id
      httpsOnly                 = true
      keyVaultReferenceIdentity = azurerm_user_assigned_identity.app.id
      virtualNetworkSubnetId    = one(azurerm_subnet.app[*].id)
      functionAppConfig         = module.configuration.function_app_config
      siteConfig = {
        minTlsVersion = "1.2"
        appSettings   = [for name, value in module.configuration.app_settings : { name = name, value = value }]

        # The Functions host answers preflights from this list. Credentials would open the dashboard's cookie to those sites.
        cors = { allowedOrigins = var.allowed_origins, supportCredentials = false }
      }
    }
  }

  depends_on = [
    azurerm_key_vault_secret.keys,
    time_sleep.vault_roles,
    azurerm_storage_queue.alarms,
    azurerm_role_assignment.storage,
    azurerm_role_assignment.telemetry,
    azurerm_managed_redis_access_policy_assignment.app,
    azurerm_private_endpoint.services,
    azurerm_private_dns_zone_virtual_network_link.services,
  ]
}
