using System.Net;
using System.Text.Json;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.AspNetCore.Webhooks;

/// <summary>An app with a webhook of each sender, configured by settings alone.</summary>
public abstract class SenderFixture : ApiFixture
{
    public const string Secret = "whsec_dGhlIGN1cnJlbnQgc2VjcmV0IG9mIGFjbWU/Pz4+";
    public const string Previous = "whsec_dGhlIHByZXZpb3VzIHNlY3JldCBvZiBhY21l";
    public const string Unknown = "whsec_YSBzZWNyZXQgdGhhdCBhY21lIG5ldmVyIGhhZA==";

    // The sample workflow echo starts on sample.echo.
    private static readonly (string Name, string Sender)[] Webhooks =
    [
        ("sample", "Stripe"), ("patient", "Stripe"), ("standard", "StandardWebhooks"), ("github", "GitHub"), ("cloud", "CloudEvents"),
        ("grid", "EventGrid"), ("plain", "Hmac"),
    ];

    protected static Dictionary<string, string> Settings => Webhooks
        .SelectMany<(string Name, string Sender), (string Key, string Value)>(each =>
            [($"{each.Name}:Sender", each.Sender), ($"{each.Name}:Secrets:acme", Secret), ($"{each.Name}:PreviousSecrets:acme", Previous)])
        .Append((Key: "patient:Tolerance", Value: "01:00:00"))
        .ToDictionary(setting => $"Delphi:Webhooks:{setting.Key}", setting => setting.Value);

    public Task<Reply> DeliverAsync(string webhook, HttpContent? content, params (string Name, string Value)[] headers) =>
        Api.SendAsync(new(HttpMethod.Post, $"tenants/acme/webhooks/{webhook}") { Content = content }, headers);

    public async Task<Reply> EventOfAsync(JsonElement receipt) =>
        (await Api.GetAsync($"tenants/acme/events/{receipt.GetProperty("eventId")}")).Is(HttpStatusCode.OK);

    public Task<Reply> EventOfAsync(Reply reply) => EventOfAsync(reply.Is(HttpStatusCode.OK).Json);
}

public sealed class KestrelSenderFixture : SenderFixture
{
    protected override async Task<ApiHost> StartAsync() => await KestrelApi.StartAsync(delphi =>
        delphi.Services.AddSingleton<IConfiguration>(new ConfigurationBuilder().AddInMemoryCollection(Settings!).Build()));
}

public sealed class FunctionsSenderFixture : SenderFixture
{
    protected override async Task<ApiHost> StartAsync() =>
        await FunctionsApi.StartAsync(settings => Settings.ToList().ForEach(setting => settings.Add(setting.Key, setting.Value)));
}
