using System.Security.Cryptography;

namespace Delphi.Features.Access;

/// <summary>Keys and tokens that Delphi makes. They are too random to guess, so a plain hash is enough to store them by.</summary>
internal static class Secrets
{
    private const int Digits = 48;

    /// <summary>The prefix says what a secret is for, to people and to scanners of leaks.</summary>
    public static string New(string prefix) => prefix + RandomNumberGenerator.GetHexString(Digits, lowercase: true);

    public static bool HasForm(string? secret, string prefix) =>
        secret?.Length == prefix.Length + Digits && secret.StartsWith(prefix, StringComparison.Ordinal);
}
