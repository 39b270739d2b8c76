param name string
param location string
param appPrincipalId string
param alertEmail string

var metricsPublisher = '3913510d-42f4-4e42-8a64-420c390055eb'

resource workspace 'Microsoft.OperationalInsights/workspaces@2025-02-01' = {
  name: name
  location: location
  properties: { sku: { name: 'PerGB2018' }, retentionInDays: 30 }
}

resource insights 'Microsoft.Insights/components@2020-02-02' = {
  name: name
  location: location
  kind: 'web'
  properties: {
    Application_Type: 'web'
    WorkspaceResourceId: workspace.id
    // Sending telemetry takes an Entra token, so the connection string is no secret.
    DisableLocalAuth: true
  }
}

resource access 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: insights
  name: guid(insights.id, appPrincipalId, metricsPublisher)
  properties: {
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', metricsPublisher)
    principalId: appPrincipalId
    principalType: 'ServicePrincipal'
  }
}

resource operators 'Microsoft.Insights/actionGroups@2023-01-01' = {
  name: name
  location: 'global'
  properties: {
    groupShortName: 'delphi'
    enabled: true
    emailReceivers: [{ name: 'operators', emailAddress: alertEmail, useCommonAlertSchema: true }]
  }
}

resource silentTimers 'Microsoft.Insights/scheduledQueryRules@2023-12-01' = {
  name: '${name}-silent-timers'
  location: location
  properties: {
    description: 'A Delphi timer has not ticked for 30 minutes. The app may be down, and work whose alarm was lost is not being served.'
    enabled: true
    severity: 1
    scopes: [insights.id]
    evaluationFrequency: 'PT5M'
    // Three of the timers' periods, so that one late or missed tick does not fire it.
    windowSize: 'PT30M'
    autoMitigate: true
    // A new workspace has no tables yet.
    skipQueryValidation: true
    criteria: {
      allOf: [
        {
          query: loadTextContent('../../silent-timers.kql')
          timeAggregation: 'Count'
          operator: 'GreaterThan'
          threshold: 0
          dimensions: [{ name: 'timer', operator: 'Include', values: ['*'] }]
        }
      ]
    }
    actions: { actionGroups: [operators.id] }
  }
}

output connectionString string = insights.properties.ConnectionString
