using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Delphi.Model.Payloads.Converters;
using Delphi.Model.Payloads.Losses;
using Delphi.Model.Payloads.Restoring;

namespace Delphi.Model.Payloads;

/// <summary>The user's JSON options, in the forms that write payloads and read them. The user's converters come before any that these add.</summary>
internal sealed class PayloadFormats
{
    public PayloadFormats(JsonSerializerOptions options)
    {
        foreach (var converter in TextConverters.All.Append(new MultidimensionalArrays()))
        {
            options.Converters.Add(converter);
        }

        // A generated context lacks the types that stand in for others.
        options.TypeInfoResolver = JsonTypeInfoResolver.Combine(options.TypeInfoResolver, new DefaultJsonTypeInfoResolver());
        options.MakeReadOnly();
        Layouts = new(options);

        // Under these options, a sequence that has a converter is written differently.
        var mayKeep = options is { ReferenceHandler: null, IgnoreReadOnlyProperties: false, IgnoreReadOnlyFields: false };
        Writing = Derive(options, info => WriteWatch.AddTo(info, Layouts), mayKeep ? new SequenceKeeper() : null, isOwn: true);
        var restorer = new Restorer(Layouts, Writing);
        var copying = Derive(options, restorer.ForApp + (Action<JsonTypeInfo>)Collections.KeepStacksUpright, new Surrogates(), isOwn: true);
        FromApp = new(copying) { Converters = { new FixedInstances(Layouts, Writing, copying) } };
        FromApp.MakeReadOnly();
        FromOutside = Derive(options, restorer.ForOutside + (Action<JsonTypeInfo>)Collections.KeepStacksUpright, new Surrogates(), isOwn: false);
    }

    public TypeLayouts Layouts { get; }

    public JsonSerializerOptions Writing { get; }

    /// <summary>Reads what the app wrote from a typed value, and restores all that was written.</summary>
    public JsonSerializerOptions FromApp { get; }

    /// <summary>Reads what anyone may have sent, and sets only what is public.</summary>
    public JsonSerializerOptions FromOutside { get; }

    private static JsonSerializerOptions Derive(JsonSerializerOptions options, Action<JsonTypeInfo> modify, JsonConverter? converter, bool isOwn)
    {
        var derived = new JsonSerializerOptions(options) { TypeInfoResolver = options.TypeInfoResolver!.WithAddedModifier(modify) };
        derived.NumberHandling |= isOwn ? JsonNumberHandling.AllowNamedFloatingPointLiterals : default;
        if (converter is not null)
        {
            derived.Converters.Add(converter);
        }

        derived.MakeReadOnly();
        return derived;
    }
}
