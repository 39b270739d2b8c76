# What the app is told. It needs no provider, so tests evaluate it and hold it equal to infra/bicep/configuration.bicep.

locals {
  postgres_sizes    = jsondecode(file("${path.module}/../../postgres-sizes.json"))
  postgres          = local.postgres_sizes[var.postgres_size]
  platform_database = "delphi"
  alarm_queue       = "delphi-alarms"

  # Alarms wake the app, so the timers only catch what a lost one leaves. The alert's window spans three ticks.
  backstop_schedule = "0 */10 * * * *"

  secret_names = {
    Delphi__AdminKey               = "admin-key"
    Delphi__Dispatch__Key          = "dispatch-key"
    Delphi__Tenants__EncryptionKey = "encryption-key"
  }

  # Azure reserves 15 connections. The four timers and the alarm function have an instance each, and during an update the old instances
  # overlap the new.
  usable_connections = local.postgres.maxConnections - 15
  instances          = 2 * (var.max_instances + 5)

  # People are left 10 connections, or as few as 2 where an instance would otherwise get under the 4 that it needs.
  max_connections = max(4, min(floor((local.usable_connections - 10) / local.instances), 20))
}

output "postgres" {
  value = local.postgres
}

output "platform_database" {
  value = local.platform_database
}

output "alarm_queue" {
  value = local.alarm_queue
}

output "secret_names" {
  description = "The vault's secret for each app setting that is one."
  value       = local.secret_names
}

output "app_settings" {
  value = merge(
    {
      AZURE_CLIENT_ID                           = var.identity.client_id
      AZURE_TOKEN_CREDENTIALS                   = "ManagedIdentityCredential"
      AzureWebJobsStorage__accountName          = var.storage_account
      AzureWebJobsStorage__credential           = "managedidentity"
      AzureWebJobsStorage__clientId             = var.identity.client_id
      APPLICATIONINSIGHTS_CONNECTION_STRING     = var.telemetry
      APPLICATIONINSIGHTS_AUTHENTICATION_STRING = "Authorization=AAD;ClientId=${var.identity.client_id}"
      ConnectionStrings__Platform               = "Host=${var.postgres_host};Database=${local.platform_database};Username=${var.identity.name}"
      Delphi__Database__MaxConnections          = tostring(local.max_connections)
      Delphi__Dispatch__Hints                   = !var.listener ? "Direct" : var.redis_host == "" ? "Postgres" : "Redis"
      Delphi__Http__Concurrency                 = tostring(var.http_concurrency)
      DelphiAlarmQueue                          = local.alarm_queue
      DelphiWakeSchedule                        = local.backstop_schedule
      DelphiCronSchedule                        = local.backstop_schedule
      DelphiTimeoutsSchedule                    = local.backstop_schedule
      DelphiListenerSchedule                    = "0 */5 * * * *"
      "AzureWebJobs.DelphiListener.Disabled"    = tostring(!var.listener)
    },
    { for setting, secret in local.secret_names : setting => "@Microsoft.KeyVault(SecretUri=${var.vault_uri}secrets/${secret})" },
    var.redis_host == "" ? {} : { ConnectionStrings__Redis = "${var.redis_host}:10000,ssl=true,user=${var.identity.principal_id}" },
    var.entra_audience == "" ? {} : { Delphi__Entra__TenantId = var.tenant_id, Delphi__Entra__Audience = var.entra_audience },
    { for n, origin in var.allowed_origins : "Delphi__Http__AllowedOrigins__${n}" => origin },
    var.extra_settings,
  )

  precondition {
    condition     = local.instances * local.max_connections <= local.usable_connections - 2
    error_message = "The server has too few connections for that many instances. Lower max_instances, or choose a larger postgres_size."
  }
}

output "function_app_config" {
  value = {
    runtime = { name = "dotnet-isolated", version = "10.0" }
    deployment = {
      storage = {
        type           = "blobContainer"
        value          = var.package_container_url
        authentication = { type = "UserAssignedIdentity", userAssignedIdentityResourceId = var.identity.id }
      }
    }
    scaleAndConcurrency = {
      maximumInstanceCount = var.max_instances
      instanceMemoryMB     = var.instance_memory_mb
      alwaysReady          = var.listener ? [{ name = "function:DelphiListener", instanceCount = 1 }] : []
      triggers             = { http = { perInstanceConcurrency = var.http_concurrency } }
    }
    siteUpdateStrategy = { type = var.rolling_updates ? "RollingUpdate" : "Recreate" }
  }
}
