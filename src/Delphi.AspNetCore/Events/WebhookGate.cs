using Delphi.AspNetCore.Events.Senders;
using Delphi.AspNetCore.Requests;
using Delphi.Features.Events;

namespace Delphi.AspNetCore.Events;

/// <summary>Lets through the requests that a webhook's sender made. Nothing is parsed, and no tenant is looked up, before that is known.</summary>
internal sealed class WebhookGate(DelphiOptions options, TimeProvider clock)
{
    private static readonly TimeSpan DefaultTolerance = TimeSpan.FromMinutes(5);

    public async Task<(WebhookOptions Webhook, ISender Sender, Delivery Delivery)> AdmitAsync(ApiCall call)
    {
        var token = AccessToken.TakeFrom(call.Context.Request);
        var delivery = new Delivery(call, await JsonBody.ReadBytesAsync(call.Context.Request, options.Limits), token, options.Limits);
        var webhook = options.Webhooks.TryGetValue(call.Route("name"), out var found) ? found : throw Refusal();
        var sender = SenderOf(webhook);
        if (!Array.Exists(await SecretsAsync(call, webhook), secret => sender.IsGenuine(delivery, secret)))
        {
            throw Refusal();
        }

        // Only somebody who has a good signature is told this.
        var tolerance = (webhook.Tolerance ?? DefaultTolerance).TotalSeconds;
        if (clock.GetUtcNow().ToUnixTimeSeconds() - sender.SignedAt(delivery) is { } age && Math.Abs(age) > tolerance)
        {
            throw new BadHttpRequestException(
                $"The signature is right, but its time is {Math.Abs(age)} seconds in the {(age > 0 ? "past" : "future")}, " +
                $"and the webhook's Tolerance is {tolerance:F0} seconds.",
                StatusCodes.Status401Unauthorized);
        }

        return (webhook, sender, delivery);
    }

    private static ISender SenderOf(WebhookOptions webhook) => webhook.Sender switch
    {
        WebhookSender.GitHub => new GitHubSender(),
        WebhookSender.Stripe => new StripeSender(),
        WebhookSender.StandardWebhooks => new StandardSender(),
        WebhookSender.CloudEvents => new CloudEventsSender(),
        WebhookSender.EventGrid => new EventGridSender(),
        _ => new HmacSender(webhook),
    };

    private static async Task<string[]> SecretsAsync(ApiCall call, WebhookOptions webhook)
    {
        var tenant = call.Route("tenant");
        var secret = webhook.Secrets.TryGetValue(tenant, out var listed) ? listed
            : webhook.FindSecret is { } find ? await find(tenant, call.Aborted)
            : null;
        if (string.IsNullOrEmpty(secret))
        {
            return [];
        }

        // Those in the settings were checked at the start.
        if (WebhookSecrets.ProblemWith(secret, webhook.Sender) is { } problem)
        {
            throw new InvalidOperationException($"The secret that FindSecret gave for the webhook '{call.Route("name")}' cannot be used. {problem}");
        }

        return webhook.PreviousSecrets.TryGetValue(tenant, out var previous) && !string.IsNullOrWhiteSpace(previous) ? [secret, previous] : [secret];
    }

    // One answer for all causes, so that it does not say which tenants and webhooks exist.
    private static BadHttpRequestException Refusal() =>
        new("The signature is missing or wrong, or this tenant has no secret for this webhook.", StatusCodes.Status401Unauthorized);
}
