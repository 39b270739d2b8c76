// What the app is told, as pure functions. Tests hold them equal to infra/terraform/configuration.

@export()
var postgresSizes object = loadJsonContent('../postgres-sizes.json')

@export()
var platformDatabase = 'delphi'

@export()
var alarmQueue = 'delphi-alarms'

// Alarms wake the app, so the timers only catch what a lost one leaves. The alert's window spans three ticks.
var backstopSchedule = '0 */10 * * * *'

@export()
@description('The vault\'s secret for each app setting that is one.')
var secretNames = {
  Delphi__AdminKey: 'admin-key'
  Delphi__Dispatch__Key: 'dispatch-key'
  Delphi__Tenants__EncryptionKey: 'encryption-key'
}

@export()
type Administrator = {
  id: string
  name: string
  type: 'User' | 'Group' | 'ServicePrincipal'
}

type Deployment = {
  identity: { name: string, clientId: string, principalId: string }
  tenantId: string
  storageAccount: string
  postgresHost: string
  postgresSize: string
  vaultUri: string
  redisHost: string
  telemetry: string
  maxInstances: int
  httpConcurrency: int
  listener: bool
  entraAudience: string
  allowedOrigins: string[]
  extraSettings: { *: string }
}

type Hosting = {
  identityId: string
  packageContainerUrl: string
  maxInstances: int
  instanceMemoryMb: int
  httpConcurrency: int
  rollingUpdates: bool
  listener: bool
}

// Azure reserves 15 connections. The four timers and the alarm function have an instance each, and during an update the old instances
// overlap the new.
func connectionShare(postgresSize string, maxInstances int, forPeople int) int =>
  (postgresSizes[postgresSize].maxConnections - 15 - forPeople) / (2 * (maxInstances + 5))

// People are left 10 connections, or as few as 2 where an instance would otherwise get under the 4 that it needs.
func maxConnections(postgresSize string, maxInstances int) int => max(4, min(connectionShare(postgresSize, maxInstances, 10), 20))

@export()
@description('Gives the size back, or stops the deployment before it has made anything.')
func checkedPostgresSize(postgresSize string, maxInstances int) string =>
  !contains(objectKeys(postgresSizes), postgresSize)
    ? fail('postgresSize must be one of ${join(objectKeys(postgresSizes), ', ')}.')
    : connectionShare(postgresSize, maxInstances, 2) < 4
        ? fail('The server has too few connections for that many instances. Lower maxInstances, or choose a larger postgresSize.')
        : postgresSize

@export()
func appSettings(it Deployment) object =>
  shallowMerge([
    {
      AZURE_CLIENT_ID: it.identity.clientId
      AZURE_TOKEN_CREDENTIALS: 'ManagedIdentityCredential'
      AzureWebJobsStorage__accountName: it.storageAccount
      AzureWebJobsStorage__credential: 'managedidentity'
      AzureWebJobsStorage__clientId: it.identity.clientId
      APPLICATIONINSIGHTS_CONNECTION_STRING: it.telemetry
      APPLICATIONINSIGHTS_AUTHENTICATION_STRING: 'Authorization=AAD;ClientId=${it.identity.clientId}'
      ConnectionStrings__Platform: 'Host=${it.postgresHost};Database=${platformDatabase};Username=${it.identity.name}'
      Delphi__Database__MaxConnections: string(maxConnections(it.postgresSize, it.maxInstances))
      Delphi__Dispatch__Hints: !it.listener ? 'Direct' : empty(it.redisHost) ? 'Postgres' : 'Redis'
      Delphi__Http__Concurrency: string(it.httpConcurrency)
      DelphiAlarmQueue: alarmQueue
      DelphiWakeSchedule: backstopSchedule
      DelphiCronSchedule: backstopSchedule
      DelphiTimeoutsSchedule: backstopSchedule
      DelphiListenerSchedule: '0 */5 * * * *'
      'AzureWebJobs.DelphiListener.Disabled': it.listener ? 'false' : 'true'
    }
    mapValues(secretNames, secret => '@Microsoft.KeyVault(SecretUri=${it.vaultUri}secrets/${secret})')
    empty(it.redisHost)
      ? {}
      : { ConnectionStrings__Redis: '${it.redisHost}:10000,ssl=true,user=${it.identity.principalId}' }
    empty(it.entraAudience) ? {} : { Delphi__Entra__TenantId: it.tenantId, Delphi__Entra__Audience: it.entraAudience }
    toObject(range(0, length(it.allowedOrigins)), n => 'Delphi__Http__AllowedOrigins__${n}', n => it.allowedOrigins[n])
    it.extraSettings
  ])

@export()
func functionAppConfig(it Hosting) resourceInput<'Microsoft.Web/sites@2025-03-01'>.properties.functionAppConfig => {
  runtime: { name: 'dotnet-isolated', version: '10.0' }
  deployment: {
    storage: {
      type: 'blobContainer'
      value: it.packageContainerUrl
      authentication: { type: 'UserAssignedIdentity', userAssignedIdentityResourceId: it.identityId }
    }
  }
  scaleAndConcurrency: {
    maximumInstanceCount: it.maxInstances
    instanceMemoryMB: it.instanceMemoryMb
    alwaysReady: it.listener ? [{ name: 'function:DelphiListener', instanceCount: 1 }] : []
    triggers: { http: { perInstanceConcurrency: it.httpConcurrency } }
  }
  // The API takes this preview property, but its published types lack it.
  #disable-next-line BCP037
  siteUpdateStrategy: { type: it.rollingUpdates ? 'RollingUpdate' : 'Recreate' }
}
