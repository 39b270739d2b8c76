resource "azurerm_log_analytics_workspace" "this" {
  name                = local.name
  location            = local.location
  resource_group_name = var.resource_group
  sku                 = "PerGB2018"
  retention_in_days   = 30
}

resource "azurerm_application_insights" "this" {
  name                = local.name
  location            = local.location
  resource_group_name = var.resource_group
  application_type    = "web"
  workspace_id        = azurerm_log_analytics_workspace.this.id

  # Sending telemetry takes an Entra token, so the connection string is no secret.
  local_authentication_disabled = true
}

resource "azurerm_role_assignment" "telemetry" {
  scope                = azurerm_application_insights.this.id
  role_definition_name = "Monitoring Metrics Publisher"
  principal_id         = azurerm_user_assigned_identity.app.principal_id
  principal_type       = "ServicePrincipal"
}

resource "azurerm_monitor_action_group" "operators" {
  name                = local.name
  resource_group_name = var.resource_group
  short_name          = "delphi"

  email_receiver {
    name                    = "operators"
    email_address           = var.alert_email
    use_common_alert_schema = true
  }
}

resource "azurerm_monitor_scheduled_query_rules_alert_v2" "silent_timers" {
  name                    = "${local.name}-silent-timers"
  location                = local.location
  resource_group_name     = var.resource_group
  description             = "A Delphi timer has not ticked for 30 minutes. The app may be down, and work whose alarm was lost is not being served."
  severity                = 1
  scopes                  = [azurerm_application_insights.this.id]
  evaluation_frequency    = "PT5M"
  auto_mitigation_enabled = true

  # Three of the timers' periods, so that one late or missed tick does not fire it.
  window_duration = "PT30M"

  # A new workspace has no tables yet.
  skip_query_validation = true

  criteria {
    query                   = file("${path.module}/../silent-timers.kql")
    time_aggregation_method = "Count"
    operator                = "GreaterThan"
    threshold               = 0

    dimension {
      name     = "timer"
      operator = "Include"
      values   = ["*"]
    }
  }

  action {
    action_groups = [azurerm_monitor_action_group.operators.id]
  }
}
