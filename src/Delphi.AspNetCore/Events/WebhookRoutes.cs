using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Events;

/// <summary>Turns signed requests into events. Nothing is parsed, and no tenant is looked up, before the signature has been checked.</summary>
internal static class WebhookRoutes
{
    public static void Map(ApiRoutes api)
    {
        var options = api.Services.Settings();
        api.Map(HttpMethods.Post, ApiRoutes.Tenant + "/webhooks/{name}", AccessLevel.Signature, call => TakeAsync(call, options))
            .Does("SendWebhook", "Take a signed webhook as an event").Takes<JsonElement>().Gives<EventReceipt>();
    }

    private static async Task TakeAsync(ApiCall call, DelphiOptions options)
    {
        var (name, tenant) = (call.Route("name"), call.Route("tenant"));
        var body = await JsonBody.ReadBytesAsync(call.Context.Request, options.Limits);
        var webhook = options.Webhooks.TryGetValue(name, out var found) ? found : throw Refusal();
        var secret = webhook.Secrets.TryGetValue(tenant, out var listed) ? listed
            : webhook.FindSecret is { } find ? await find(tenant, call.Aborted)
            : null;
        if (string.IsNullOrEmpty(secret) || !IsSigned(body, secret, call.Context.Request.Headers[webhook.SignatureHeader]))
        {
            throw Refusal();
        }

        var type = webhook.TypeHeader is null ? name : $"{name}.{Required(call, webhook.TypeHeader)}";
        var delivery = webhook.IdHeader is null ? Convert.ToHexStringLower(SHA256.HashData(body)) : Required(call, webhook.IdHeader);
        var payload = JsonBody.Parse(body, options.Limits) ?? throw new DelphiValidationException("The request has no body.");
        var client = call.Client.As($"webhook {name}");
        await call.ReplyAsync(await client.PublishAsync(type, payload, new() { IdempotencyKey = $"webhook/{type}/{delivery}" }, call.Aborted));
    }

    private static bool IsSigned(ReadOnlySpan<byte> body, string secret, string? signature) =>
        CryptographicOperations.FixedTimeEquals(Decode(signature), HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), body));

    // One answer for all causes, so that it does not say which tenants and webhooks exist.
    private static BadHttpRequestException Refusal() =>
        new("The signature is missing or wrong, or this tenant has no secret for this webhook.", StatusCodes.Status401Unauthorized);

    private static string Required(ApiCall call, string header) =>
        call.Header(header) ?? throw new DelphiValidationException($"The header {header} is missing.");

    private static byte[] Decode(string? header) =>
        (header?.StartsWith("sha256=", StringComparison.OrdinalIgnoreCase) == true ? header["sha256=".Length..] : header ?? "").Trim() switch
        {
            { Length: 2 * HMACSHA256.HashSizeInBytes } hex when hex.All(char.IsAsciiHexDigit) => Convert.FromHexString(hex),
            var text when Base64.IsValid(text) => Convert.FromBase64String(text),
            _ => [],
        };
}
