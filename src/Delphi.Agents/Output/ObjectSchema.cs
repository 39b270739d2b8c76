using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Delphi.Model.Payloads;

namespace Delphi.Agents.Output;

/// <summary>A type as a model must see it. Providers take only objects, so anything else goes inside one as <c>value</c>.</summary>
internal sealed class ObjectSchema<T>
{
    private readonly PayloadSerializer _serializer;
    private readonly bool _isWrapped;

    public ObjectSchema(PayloadSerializer serializer)
    {
        _serializer = serializer;
        _isWrapped = (JsonNode.Parse(serializer.SchemaOf(typeof(T))) as JsonObject)?["type"]?.ToJsonString() != "\"object\"";
        Json = PayloadSerializer.Parse(serializer.SchemaOf(_isWrapped ? typeof(Wrapper) : typeof(T)));
    }

    public JsonElement Json { get; }

    /// <exception cref="DelphiValidationException">It does not fit the type or its annotations.</exception>
    public T Read(string json, string subject)
    {
        if (!_isWrapped)
        {
            return (T)_serializer.ReadValid(json, typeof(T), subject);
        }

        // A type argument's nullability is not known at run time, so the serializer lets null through.
        var value = ((Wrapper)_serializer.ReadValid(json, typeof(Wrapper), subject)).Value;
        return value is null && !typeof(T).IsValueType
            ? throw new DelphiValidationException(subject, [("$.value", "A value is required, not null.")])
            : value;
    }

    private sealed record Wrapper([property: JsonPropertyName("value"), JsonRequired] T Value);
}
