using System.Buffers.Text;

namespace Delphi.Features.Events;

/// <summary>What each sender's secrets look like. No message quotes one.</summary>
internal static class WebhookSecrets
{
    private const string Prefix = "whsec_";

    // Unlike a key that signs, a token can be guessed at by anybody who has the address.
    private const int ShortestToken = 16;

    /// <summary>Says why no request from the sender could rightly match the secret, if none could.</summary>
    public static string? ProblemWith(string? secret, WebhookSender sender) => sender switch
    {
        WebhookSender.Hmac => null,
        _ when string.IsNullOrWhiteSpace(secret) => "It is empty.",
        _ when secret.Trim().Length != secret.Length => "It begins or ends with white space.",
        WebhookSender.Stripe when !secret.StartsWith(Prefix, StringComparison.Ordinal) || secret == Prefix =>
            $"It must be the endpoint's signing secret, which begins with {Prefix}.",
        WebhookSender.StandardWebhooks when secret.StartsWith("whpk_", StringComparison.Ordinal) =>
            $"It is a public key, and Ed25519 signatures are not supported. Use a shared secret, which begins with {Prefix}.",
        WebhookSender.StandardWebhooks when !Base64.IsValid(WithoutPrefix(secret), out var bytes) || bytes == 0 =>
            $"It must be Base64, with or without {Prefix} before it.",
        WebhookSender.CloudEvents or WebhookSender.EventGrid when secret.Length < ShortestToken =>
            $"It is sent as an access token, so it must have at least {ShortestToken} characters.",
        _ => null,
    };

    public static byte[] StandardKeyOf(string secret) => Convert.FromBase64String(WithoutPrefix(secret));

    private static string WithoutPrefix(string secret) => secret.StartsWith(Prefix, StringComparison.Ordinal) ? secret[Prefix.Length..] : secret;
}
