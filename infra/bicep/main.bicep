metadata description = 'Delphi on Azure Functions Flex Consumption, with Postgres, Key Vault and Application Insights. See Deploying in the manual.'

import { appSettings, checkedPostgresSize, functionAppConfig, secretNames } from 'configuration.bicep'

@description('Begins the name of every resource. Lower-case letters and digits, a letter first.')
@minLength(3)
@maxLength(15)
param name string = 'delphi'

@description('A region that has Flex Consumption.')
param location string = resourceGroup().location

@description('Who is told when a timer falls silent.')
@minLength(3)
param alertEmail string

@description('An IPv4 address that may reach Postgres and the vault, for the first deployment. Empty for none.')
param operatorIpAddress string = ''

@description('The object id of the Entra principal that administers Postgres and the keys.')
param administratorId string = deployer().objectId

@description('Its sign-in name, which is its role in Postgres. A group or service principal must give its own.')
param administratorName string = deployer().userPrincipalName

@description('What kind of principal it is.')
param administratorType 'User' | 'Group' | 'ServicePrincipal' = 'User'

@description('One of the sizes in infra/postgres-sizes.json.')
param postgresSize string = 'Standard_B2s'

@description('The size of the disk. It grows by itself, and cannot shrink.')
@allowed([32, 64, 128, 256, 512, 1024, 2048])
param postgresStorageGb int = 32

@description('The most instances that serve HTTP and drains. Each one\'s connection budget follows from it.')
@minValue(1)
@maxValue(1000)
param maxInstances int = 10

@description('The memory of each instance.')
@allowed([512, 2048, 4096])
param instanceMemoryMb int = 2048

@description('How many requests and drains an instance takes at once.')
@minValue(1)
@maxValue(1000)
param httpConcurrency int = 16

@description('Whether a deployment lets running steps finish. Otherwise it kills them. A preview feature of Azure.')
param rollingUpdates bool = false

@description('Whether the app reaches Postgres, storage, the vault and Redis through private endpoints.')
param privateNetworking bool = false

@description('The private network\'s addresses: a /23 or larger.')
param addressSpace string = '10.60.0.0/23'

@description('The size of an Azure Managed Redis for buffered starts, such as Balanced_B0. Empty for none.')
param redisSize string = ''

@description('Whether hints go through an always-on listener: by Redis if there is one, or else by Postgres.')
param listener bool = false

@description('The audience of Entra bearer tokens that the API accepts. Empty for keys only.')
param entraAudience string = ''

@description('The origins, such as https://app.example.com, whose pages may follow links and call the API.')
param allowedOrigins string[] = []

@description('More app settings. Give a secret as a Key Vault reference.')
param extraSettings { *: string } = {}

var suffix = take(uniqueString(resourceGroup().id), 8)
var resourceName = '${name}-${suffix}'
var administrator = { id: administratorId, name: administratorName, type: administratorType }
var serverSize = checkedPostgresSize(postgresSize, maxInstances)
var hasRedis = !empty(redisSize)

// User-assigned, so that its roles exist before the app first starts.
resource identity 'Microsoft.ManagedIdentity/userAssignedIdentities@2024-11-30' = {
  name: resourceName
  location: location
}

module storage 'modules/storage.bicep' = {
  params: {
    name: '${name}${suffix}'
    location: location
    appPrincipalId: identity.properties.principalId
    privateNetworking: privateNetworking
  }
}

module postgres 'modules/postgres.bicep' = {
  params: {
    name: resourceName
    location: location
    size: serverSize
    storageGb: postgresStorageGb
    administrator: administrator
    operatorIpAddress: operatorIpAddress
    privateNetworking: privateNetworking
  }
}

module vault 'modules/vault.bicep' = {
  params: {
    name: resourceName
    location: location
    appPrincipalId: identity.properties.principalId
    administrator: administrator
    operatorIpAddress: operatorIpAddress
    privateNetworking: privateNetworking
  }
}

module redis 'modules/redis.bicep' = if (hasRedis) {
  params: {
    name: resourceName
    location: location
    size: redisSize
    appPrincipalId: identity.properties.principalId
    privateNetworking: privateNetworking
  }
}

module monitoring 'modules/monitoring.bicep' = {
  params: {
    name: resourceName
    location: location
    appPrincipalId: identity.properties.principalId
    alertEmail: alertEmail
  }
}

module network 'modules/network.bicep' = if (privateNetworking) {
  params: {
    name: resourceName
    location: location
    addressSpace: addressSpace
    storageId: resourceId('Microsoft.Storage/storageAccounts', '${name}${suffix}')
    postgresId: resourceId('Microsoft.DBforPostgreSQL/flexibleServers', resourceName)
    vaultId: resourceId('Microsoft.KeyVault/vaults', resourceName)
    redisId: hasRedis ? resourceId('Microsoft.Cache/redisEnterprise', resourceName) : ''
  }
  dependsOn: [storage, postgres, vault, redis]
}

resource plan 'Microsoft.Web/serverfarms@2025-03-01' = {
  name: resourceName
  location: location
  kind: 'functionapp'
  sku: { name: 'FC1', tier: 'FlexConsumption' }
  properties: { reserved: true }
}

var settings = appSettings({
  identity: { name: identity.name, clientId: identity.properties.clientId, principalId: identity.properties.principalId }
  tenantId: tenant().tenantId
  storageAccount: storage.outputs.name
  postgresHost: postgres.outputs.host
  postgresSize: serverSize
  vaultUri: vault.outputs.uri
  redisHost: redis.?outputs.host ?? ''
  telemetry: monitoring.outputs.connectionString
  maxInstances: maxInstances
  httpConcurrency: httpConcurrency
  listener: listener
  entraAudience: entraAudience
  allowedOrigins: allowedOrigins
  extraSettings: extraSettings
})

resource app 'Microsoft.Web/sites@2025-03-01' = {
  name: resourceName
  location: location
  kind: 'functionapp,linux'
  tags: { 'azd-service-name': 'app' }
  identity: {
    type: 'UserAssigned'
    userAssignedIdentities: { '${identity.id}': {} }
  }
  properties: {
    serverFarmId: plan.id
    httpsOnly: true
    keyVaultReferenceIdentity: identity.id
    virtualNetworkSubnetId: network.?outputs.appSubnetId
    functionAppConfig: functionAppConfig({
      identityId: identity.id
      packageContainerUrl: storage.outputs.packageContainerUrl
      maxInstances: maxInstances
      instanceMemoryMb: instanceMemoryMb
      httpConcurrency: httpConcurrency
      rollingUpdates: rollingUpdates
      listener: listener
    })
    siteConfig: {
      minTlsVersion: '1.2'
      // The Functions host answers preflights from this list. Credentials would open the dashboard's cookie to those sites.
      cors: { allowedOrigins: allowedOrigins, supportCredentials: false }
      appSettings: map(items(settings), setting => { name: setting.key, value: setting.value })
    }
  }
}

// azd hands these to the scripts in infra/scripts as environment variables.
output DELPHI_APP string = app.name
output DELPHI_URL string = 'https://${app.properties.defaultHostName}'
output DELPHI_VAULT string = resourceName
output DELPHI_ADMIN_KEY_NAME string = secretNames.Delphi__AdminKey
output DELPHI_POSTGRES_HOST string = postgres.outputs.host
output DELPHI_POSTGRES_ADMINISTRATOR string = administratorName
output DELPHI_IDENTITY_NAME string = identity.name
output DELPHI_IDENTITY_ID string = identity.properties.principalId

// For another app that sets alarms: where it sends them, and the scope of its role.
output DELPHI_ALARM_QUEUE_URL string = storage.outputs.alarmQueueUrl
output DELPHI_ALARM_QUEUE_ID string = storage.outputs.alarmQueueId
