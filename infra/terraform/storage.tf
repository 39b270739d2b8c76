# The Functions host's own storage: the app's package, the queue of alarms, and the locks that keep each timer on one instance.

resource "azurerm_storage_account" "host" {
  name                            = "${var.name}${local.suffix}"
  location                        = local.location
  resource_group_name             = var.resource_group
  account_tier                    = "Standard"
  account_replication_type        = "LRS"
  shared_access_key_enabled       = false
  allow_nested_items_to_be_public = false
  default_to_oauth_authentication = true
  min_tls_version                 = "TLS1_2"
  https_traffic_only_enabled      = true
  public_network_access_enabled   = !var.private_networking
}

resource "azurerm_storage_container" "packages" {
  name                  = "packages"
  storage_account_id    = azurerm_storage_account.host.id
  container_access_type = "private"
}

# Given the account's id, the provider goes through Resource Manager, which needs no key and no route to the account.
resource "azurerm_storage_queue" "alarms" {
  name               = module.configuration.alarm_queue
  storage_account_id = azurerm_storage_account.host.id
}

resource "azurerm_role_assignment" "storage" {
  for_each = toset(["Storage Blob Data Owner", "Storage Queue Data Contributor", "Storage Table Data Contributor"])

  scope                = azurerm_storage_account.host.id
  role_definition_name = each.key
  principal_id         = azurerm_user_assigned_identity.app.principal_id
  principal_type       = "ServicePrincipal"
}
