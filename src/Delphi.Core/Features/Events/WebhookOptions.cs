using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>An outside sender whose requests become events, once their HMAC-SHA256 over the raw body has been checked.</summary>
public sealed class WebhookOptions
{
    /// <summary>Each tenant's secret, by its id. A tenant without one takes no requests from this sender.</summary>
    public IDictionary<string, string> Secrets { get; } = new Dictionary<string, string>();

    /// <summary>Looks up the secret of a tenant that is not in <see cref="Secrets"/>; null if it has none.</summary>
    public Func<string, CancellationToken, Task<string?>>? FindSecret { get; set; }

    /// <summary>The header with the signature in hex or Base64, with or without <c>sha256=</c>. <c>X-Signature-256</c> by default.</summary>
    [Required]
    public string SignatureHeader { get; set; } = "X-Signature-256";

    /// <summary>A header whose value is added to the webhook's name, after a dot, to make the event's type.</summary>
    public string? TypeHeader { get; set; }

    /// <summary>A header that identifies a delivery. Without one, a request with the same type and body as an earlier one is a duplicate.</summary>
    public string? IdHeader { get; set; }
}
