using System.Text.Json;
using System.Text.RegularExpressions;
using Delphi.AspNetCore.Dashboard.Requests;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Dashboard.Forms;

internal enum FieldKind
{
    Text,
    Number,
    YesOrNo,
    Choice,
    Group,

    /// <summary>Anything that has no control of its own, typed as JSON.</summary>
    Json,
}

/// <summary>
/// A form's field, made from a JSON schema. The same fields draw the form and read it back. Each is named by its JSON path,
/// so the engine's validation errors find their place.
/// </summary>
internal sealed partial class SchemaField
{
    private const int DeepestGroup = 3;

    private readonly JsonElement _schema;
    private readonly string[] _types;

    public SchemaField(JsonElement schema, string name = "", string path = "$", bool required = true, int depth = 0)
    {
        (_schema, Name, Path, IsPresent) = (schema, name, path, required);
        _types = [.. Get("type") is { ValueKind: JsonValueKind.String } one ? [one.GetString()!] : List("type").Select(type => type.ToString())];
        Choices = [.. List("enum").Where(choice => choice.ValueKind != JsonValueKind.Null)];
        Kind = Choices.Length > 0 ? FieldKind.Choice : _types.Except(["null"]).ToArray() switch
        {
            ["string"] => FieldKind.Text,
            ["number" or "integer"] or ["string", "number" or "integer"] => FieldKind.Number,
            ["boolean"] => FieldKind.YesOrNo,
            ["object"] when depth < DeepestGroup && Get("properties") is not null && Get("anyOf") is null => FieldKind.Group,
            _ => FieldKind.Json,
        };
        var needed = List("required").Select(property => property.GetString()).ToHashSet();
        Fields = Kind != FieldKind.Group ? [] :
        [
            .. Get("properties")!.Value.EnumerateObject().Select(property => new SchemaField(
                property.Value,
                property.Name,
                PlainName.IsMatch(property.Name) ? $"{path}.{property.Name}" : $"{path}['{property.Name}']",
                needed.Contains(property.Name),
                depth + 1)),
        ];
    }

    public string Name { get; }

    public string Path { get; }

    public FieldKind Kind { get; }

    public JsonElement[] Choices { get; }

    public SchemaField[] Fields { get; }

    /// <summary>Whether it may not be left blank.</summary>
    public bool IsRequired => IsPresent && !_types.Contains("null");

    public bool IsSensitive => Get("writeOnly")?.ValueKind == JsonValueKind.True;

    public string? Default => Get("default") is { ValueKind: not JsonValueKind.Null } value ? value.ToString() : null;

    /// <summary>Its description and constraints, in words. Only the server checks them, since a browser would round numbers.</summary>
    public string Hint => string.Join(' ', new[]
    {
        Get("description")?.ToString(),
        Kind == FieldKind.Json ? _types.Contains("array") ? "A JSON array." : _types.Contains("object") ? "A JSON object." : "Any JSON." : null,
        _types.Contains("integer") ? "A whole number." : null,
        Bounds("minimum", "maximum", ""),
        Get("exclusiveMinimum") is { } above ? $"More than {above}." : null,
        Get("exclusiveMaximum") is { } below ? $"Less than {below}." : null,
        Bounds("minItems", "maxItems", " items"),
        Get("minLength")?.ToString() is "1" && Get("maxLength") is null ? null : Bounds("minLength", "maxLength", " characters"),
        Get("format")?.ToString() switch { null => null, "date-time" => "Such as 2027-01-31T09:00:00Z.", var format => $"Format: {format}." },
        Get("pattern") is { } pattern && Kind == FieldKind.Text ? $"Must match {pattern}" : null,
    }.OfType<string>());

    private bool IsPresent { get; }

    [GeneratedRegex(@"^\w+\z")]
    private static partial Regex PlainName { get; }

    [GeneratedRegex(@"^-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?\z")]
    private static partial Regex JsonNumber { get; }

    /// <summary>The value that the form gives. Numbers are copied as typed, and never pass through a number type.</summary>
    public JsonElement Read(PostedForm form) => form.Has("json") ? form.Json("json")
        : form.Parse(Write(form) ?? throw new DelphiValidationException("The form", [(Path, "A value is required.")]));

    // Null leaves the field out, so that the engine applies its default or says that it is required.
    private string? Write(PostedForm form)
    {
        if (Kind == FieldKind.Group)
        {
            string[] members = [.. Fields.Select(inner => inner.Write(form) is { } json ? $"{Quote(inner.Name)}:{json}" : null).OfType<string>()];
            return IsRequired || IsFilled(form) ? $"{{{string.Join(',', members)}}}" : IsPresent ? "null" : null;
        }

        return form.Text(Path) is not { } text ? IsPresent && !IsRequired ? "null" : null : Kind switch
        {
            FieldKind.Text => Quote(text),
            FieldKind.Number => JsonNumber.IsMatch(text.Trim())
                ? text.Trim()
                : throw new DelphiValidationException("The form", [(Path, "Write a number such as 1250.5, with no separator between thousands.")]),
            _ => form.Json(Path).GetRawText(),
        };
    }

    private bool IsFilled(PostedForm form) => form.Text(Path) is not null || Array.Exists(Fields, inner => inner.IsFilled(form));

    private static string Quote(string text) => JsonSerializer.Serialize(text, ApiJson.Options);

    private string? Bounds(string least, string most, string unit) => (Get(least), Get(most)) switch
    {
        ({ } low, { } high) => $"From {low} to {high}{unit}.",
        ({ } low, null) => $"At least {low}{unit}.",
        (null, { } high) => $"At most {high}{unit}.",
        _ => null,
    };

    private JsonElement? Get(string keyword) =>
        _schema.ValueKind == JsonValueKind.Object && _schema.TryGetProperty(keyword, out var value) ? value : null;

    private JsonElement[] List(string keyword) => Get(keyword) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];
}
