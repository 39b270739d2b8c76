using System.Text.Json;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>Reads the fields in which senders say what an event is.</summary>
internal static class EventFields
{
    public static JsonElement Field(this JsonElement json, string name) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(name, out var value) ? value : default;

    /// <summary>Null unless the field is text that is not blank.</summary>
    public static string? Text(this JsonElement json, string name)
    {
        try
        {
            return json.Field(name) is { ValueKind: JsonValueKind.String } value && value.GetString() is { } text && !string.IsNullOrWhiteSpace(text)
                ? text
                : null;
        }
        catch (InvalidOperationException)
        {
            throw new DelphiValidationException($"The event's '{name}' holds half of a surrogate pair.");
        }
    }

    public static string RequiredText(this JsonElement json, string name) =>
        json.Text(name) ?? throw new DelphiValidationException($"The event has no '{name}', or it is empty or not text.");

    /// <summary>An id is unique only within its source, which is hashed since Azure's are long.</summary>
    public static string IdWithin(string source, string id) =>
        $"{id}/{Convert.ToHexStringLower(StorableText.Hash(source), 0, 16)}";
}
