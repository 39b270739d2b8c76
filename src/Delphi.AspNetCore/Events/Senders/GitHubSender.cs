using System.Net;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>Sends JSON, or by default a form whose one field holds it, and signs the body as it is sent.</summary>
internal sealed class GitHubSender : ISender
{
    private static ReadOnlySpan<byte> FormField => "payload="u8;

    public bool IsGenuine(Delivery delivery, string secret) => HmacSender.IsSigned(delivery, "X-Hub-Signature-256", secret);

    public Contents Read(Delivery delivery) => new Contents.Event(
        delivery.RequiredHeader("X-GitHub-Event"),
        delivery.RequiredHeader("X-GitHub-Delivery"),
        (delivery with { Body = JsonIn(delivery.Body) }).Json());

    // The body decides, since no JSON begins like this and the content type is not signed.
    private static ArraySegment<byte> JsonIn(ArraySegment<byte> body)
    {
        if (!body.AsSpan().StartsWith(FormField))
        {
            return body;
        }

        var value = body[FormField.Length..(body.AsSpan().IndexOf((byte)'&') is >= 0 and var end ? end : body.Count)];
        return WebUtility.UrlDecodeToBytes(value.Array, value.Offset, value.Count)!;
    }
}
