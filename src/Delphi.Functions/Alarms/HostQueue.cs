using System.Text.RegularExpressions;
using Azure.Core;
using Azure.Identity;
using Azure.Storage.Queues;
using Microsoft.Extensions.Configuration;

namespace Delphi.Functions.Alarms;

/// <summary>Finds the queue that the Functions host listens to for alarms, from the settings that the host itself reads.</summary>
internal static partial class HostQueue
{
    public const string Setting = "DelphiAlarmQueue";

    private const string Storage = "AzureWebJobsStorage";

    /// <summary>Null if the app has no alarms.</summary>
    public static QueueClient? Find(IConfiguration settings)
    {
        if (Given(settings[Setting]) is not { } name)
        {
            return null;
        }

        if (!QueueName().IsMatch(name))
        {
            throw new InvalidOperationException(
                $"The app setting {Setting} is \"{name}\", which no queue can be called. Use 3 to 56 small letters, digits and single hyphens.");
        }

        var storage = settings.GetSection(Storage);
        if ((Given(settings.GetConnectionString(Storage)) ?? Given(storage.Value)) is { } connectionString)
        {
            return new(connectionString, name);
        }

        var service = (Given(storage["accountName"]) is { } account ? $"https://{account}.queue.core.windows.net" : null)
            ?? Given(storage["queueServiceUri"])
            ?? throw new InvalidOperationException(
                $"The app setting {Setting} turns alarms on, but they have no storage account. Set {Storage}, or {Storage}__accountName.");
        return new QueueServiceClient(new(service), CredentialIn(storage)).GetQueueClient(name);
    }

    private static TokenCredential CredentialIn(IConfiguration storage)
    {
        var client = Given(storage["clientId"]);
        if (string.Equals(storage["credential"], "managedidentity", StringComparison.OrdinalIgnoreCase))
        {
            return new ManagedIdentityCredential(
                Given(storage["managedIdentityResourceId"]) is { } resource ? ManagedIdentityId.FromUserAssignedResourceId(new(resource))
                : client is null ? ManagedIdentityId.SystemAssigned
                : ManagedIdentityId.FromUserAssignedClientId(client));
        }

        return (Given(storage["tenantId"]), client, Given(storage["clientSecret"])) is ({ } tenant, { } id, { } secret)
            ? new ClientSecretCredential(tenant, id, secret)
            : new DefaultAzureCredential();
    }

    // Templates and the portal leave a setting blank rather than absent.
    private static string? Given(string? setting) => string.IsNullOrWhiteSpace(setting) ? null : setting;

    // The host's own name for the poison queue is seven characters longer, and must fit in 63.
    [GeneratedRegex(@"^(?=.{3,56}\z)[a-z0-9]+(-[a-z0-9]+)*\z")]
    private static partial Regex QueueName();
}
