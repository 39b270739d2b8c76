resource "azurerm_key_vault" "this" {
  name                          = local.name
  location                      = local.location
  resource_group_name           = var.resource_group
  tenant_id                     = local.tenant_id
  sku_name                      = "standard"
  rbac_authorization_enabled    = true
  public_network_access_enabled = !var.private_networking || local.has_operator

  # Without the encryption key, the passwords of tenants' own databases cannot be read.
  purge_protection_enabled = true

  network_acls {
    bypass         = "None"
    default_action = var.private_networking ? "Deny" : "Allow"
    ip_rules       = compact([var.operator_ip_address])
  }
}

resource "azurerm_role_assignment" "secrets_user" {
  scope                = azurerm_key_vault.this.id
  role_definition_name = "Key Vault Secrets User"
  principal_id         = azurerm_user_assigned_identity.app.principal_id
  principal_type       = "ServicePrincipal"
}

# Terraform writes the secrets as itself, so it needs this role too.
resource "azurerm_role_assignment" "secrets_officers" {
  for_each = toset([local.administrator_id, data.azurerm_client_config.current.object_id])

  scope                = azurerm_key_vault.this.id
  role_definition_name = "Key Vault Secrets Officer"
  principal_id         = each.key
}

# A vault honours a new role only after a while.
resource "time_sleep" "vault_roles" {
  create_duration = "90s"
  depends_on      = [azurerm_role_assignment.secrets_user, azurerm_role_assignment.secrets_officers]
}

ephemeral "random_password" "keys" {
  for_each = module.configuration.secret_names

  length  = 64
  special = false
}

# A value is written only when its secret is made, so a later apply keeps the keys that are in use.
resource "azurerm_key_vault_secret" "keys" {
  for_each = { for setting, secret in module.configuration.secret_names : setting => secret if !var.existing_keys }

  name             = each.value
  key_vault_id     = azurerm_key_vault.this.id
  value_wo         = ephemeral.random_password.keys[each.key].result
  value_wo_version = 1
  depends_on       = [time_sleep.vault_roles]

  lifecycle {
    # An imported secret differs in both, and would otherwise be given a new value.
    ignore_changes  = [value, value_wo_version]
    prevent_destroy = true
  }
}
