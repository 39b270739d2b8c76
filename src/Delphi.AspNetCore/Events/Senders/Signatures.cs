using System.Buffers.Text;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Delphi.AspNetCore.Access;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>Compares what a request offers with a secret, in constant time.</summary>
internal static class Signatures
{
    /// <summary>Whether one of the signatures, in hex or Base64, is the HMAC-SHA256 of the head and then the body.</summary>
    public static bool AnyMatches(IEnumerable<string> signatures, byte[] key, string head, ReadOnlySpan<byte> body)
    {
        using var hmac = IncrementalHash.CreateHMAC(HashAlgorithmName.SHA256, key);
        hmac.AppendData(Encoding.UTF8.GetBytes(head));
        hmac.AppendData(body);
        var expected = hmac.GetHashAndReset();
        return signatures.Any(signature => CryptographicOperations.FixedTimeEquals(Decode(signature.Trim()), expected));
    }

    /// <summary>For senders that cannot sign: whether the secret itself is the bearer token, or the query's access token.</summary>
    public static bool HasToken(Delivery delivery, string secret) =>
        new[] { Authenticator.BearerOf(delivery.Request), delivery.AccessToken }.OfType<string>()
            .Any(token => CryptographicOperations.FixedTimeEquals(StorableText.Hash(token), StorableText.Hash(secret)));

    /// <summary>The rest of each entry of a list that begins with the label.</summary>
    public static IEnumerable<string> Labelled(string list, char separator, string label) =>
        from entry in list.Split(separator, StringSplitOptions.TrimEntries)
        where entry.StartsWith(label, StringComparison.Ordinal)
        select entry[label.Length..];

    public static long? Seconds(string? text) => long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var time) ? time : null;

    private static byte[] Decode(string signature) => signature switch
    {
        { Length: 2 * HMACSHA256.HashSizeInBytes } when signature.All(char.IsAsciiHexDigit) => Convert.FromHexString(signature),
        _ when Base64.IsValid(signature) => Convert.FromBase64String(signature),
        _ => [],
    };
}
