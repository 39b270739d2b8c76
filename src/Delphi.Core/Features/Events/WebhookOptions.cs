using System.ComponentModel.DataAnnotations;
using Delphi.Features.Events;

namespace Delphi;

/// <summary>An outside sender whose requests become events, once they have been checked against a tenant's secret.</summary>
public sealed class WebhookOptions : IValidatableObject
{
    private const string DefaultSignatureHeader = "X-Signature-256";

    /// <summary>Whose conventions the requests follow. <see cref="WebhookSender.Hmac"/> by default.</summary>
    [EnumDataType(typeof(WebhookSender))]
    public WebhookSender Sender { get; set; }

    /// <summary>Each tenant's secret, by its id. A tenant without one takes no requests from this sender.</summary>
    public IDictionary<string, string> Secrets { get; } = new Dictionary<string, string>();

    /// <summary>Each tenant's former secret, which is taken as well while the sender changes over.</summary>
    public IDictionary<string, string> PreviousSecrets { get; } = new Dictionary<string, string>();

    /// <summary>Looks up the secret of a tenant that is not in <see cref="Secrets"/>; null if it has none.</summary>
    public Func<string, CancellationToken, Task<string?>>? FindSecret { get; set; }

    /// <summary>For Stripe and Standard Webhooks, how far the signed time may be from now. 5 minutes by default.</summary>
    [Range(typeof(TimeSpan), "00:00:01", "1.00:00:00")]
    public TimeSpan? Tolerance { get; set; }

    /// <summary>The header with the signature in hex or Base64, with or without <c>sha256=</c>. <c>X-Signature-256</c> by default.</summary>
    [Required]
    public string SignatureHeader { get; set; } = DefaultSignatureHeader;

    /// <summary>A header whose value is added to the webhook's name, after a dot, to make the event's type.</summary>
    public string? TypeHeader { get; set; }

    /// <summary>A header that identifies a delivery. Without one, a request with the same type and body as an earlier one is a duplicate.</summary>
    public string? IdHeader { get; set; }

    IEnumerable<ValidationResult> IValidatableObject.Validate(ValidationContext validationContext) => UnusedSettings().Concat(BadSecrets());

    private IEnumerable<ValidationResult> UnusedSettings()
    {
        if (Tolerance is not null && Sender is not (WebhookSender.Stripe or WebhookSender.StandardWebhooks))
        {
            yield return new($"The sender {Sender} signs no time. Remove it, or set Sender to Stripe or StandardWebhooks.", [nameof(Tolerance)]);
        }

        (string Name, bool IsSet)[] headers =
        [
            (nameof(SignatureHeader), SignatureHeader != DefaultSignatureHeader),
            (nameof(TypeHeader), !string.IsNullOrEmpty(TypeHeader)),
            (nameof(IdHeader), !string.IsNullOrEmpty(IdHeader)),
        ];
        foreach (var (name, _) in headers.Where(header => header.IsSet && Sender != WebhookSender.Hmac))
        {
            yield return new($"The sender {Sender} has conventions of its own. Remove it.", [name]);
        }
    }

    private IEnumerable<ValidationResult> BadSecrets()
    {
        if (Sender != WebhookSender.Hmac && Secrets.Count == 0 && FindSecret is null)
        {
            yield return new("No tenant has a secret, so every request would be refused. Set Secrets:TENANT, or FindSecret.", [nameof(Secrets)]);
        }

        foreach (var (tenant, secret) in Secrets)
        {
            if (WebhookSecrets.ProblemWith(secret, Sender) is { } problem)
            {
                yield return new(problem, [nameof(Secrets), tenant]);
            }
        }

        // Templates and the portal leave a setting blank rather than absent.
        foreach (var (tenant, secret) in PreviousSecrets.Where(previous => !string.IsNullOrWhiteSpace(previous.Value)))
        {
            var hasCurrent = Secrets.ContainsKey(tenant) || FindSecret is not null;
            if ((hasCurrent ? WebhookSecrets.ProblemWith(secret, Sender) : "The tenant has no current secret in Secrets.") is { } problem)
            {
                yield return new(problem, [nameof(PreviousSecrets), tenant]);
            }
        }
    }
}
