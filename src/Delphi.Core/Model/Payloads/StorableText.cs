using System.Security.Cryptography;
using System.Text;

namespace Delphi.Model.Payloads;

/// <summary>Text as Postgres can keep it: no NUL and no half of a surrogate pair.</summary>
internal static class StorableText
{
    public static bool IsStorable(string text) =>
        !text.Contains('\0', StringComparison.Ordinal) && (!text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF') || ReplaceUnstorable(text) == text);

    /// <summary>Shortens the text, and puts U+FFFD in place of what cannot be stored.</summary>
    public static string Clean(string text, int maxLength) => ReplaceUnstorable(text.Length > maxLength ? text[..maxLength] + "…" : text);

    /// <summary>A fixed-size stand-in for a name, since an index entry cannot hold the longest ones.</summary>
    public static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    public static long ShortHash(string text) => System.Buffers.Binary.BinaryPrimitives.ReadInt64BigEndian(Hash(text));

    private static string ReplaceUnstorable(string text) => Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)).Replace('\0', '\uFFFD');
}
