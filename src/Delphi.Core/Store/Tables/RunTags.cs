using System.Text.Json;

namespace Delphi.Store.Tables;

/// <summary>A run's tags as the JSON of its <c>jsonb</c> column.</summary>
internal static class RunTags
{
    /// <summary>Null if there are none.</summary>
    /// <remarks>
    /// The serializer would write <c>\u</c> escapes, which an SQL_ASCII database refuses. A tag needs none, since it holds no control character.
    /// </remarks>
    public static string? ToJson(IReadOnlyCollection<string>? tags) =>
        tags is { Count: > 0 } ? $"[{string.Join(',', tags.Select(Quote))}]" : null;

    public static string[]? Parse(string? json) => json is null ? null : JsonSerializer.Deserialize<string[]>(json);

    private static string Quote(string tag) =>
        $"\"{tag.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";
}
