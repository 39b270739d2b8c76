using System.Collections;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Delphi.Model.Payloads.Restoring;

namespace Delphi.Model.Payloads.Losses;

/// <summary>Notes, as a value is written, the few things that its type could not show. This spares most values from being read back.</summary>
internal sealed class WriteWatch
{
    [ThreadStatic]
    private static WriteWatch? _current;

    /// <summary>It met a derived type, or a collection with a comparer.</summary>
    public bool IsSuspicious { get; private set; }

    /// <summary>It met an object that JSON from outside could not make whole.</summary>
    public bool MetRestored { get; private set; }

    /// <summary>The items that each lazy sequence gave, since it must not be asked twice.</summary>
    public Dictionary<object, IEnumerable>? Sequences { get; private set; }

    public static void AddTo(JsonTypeInfo info, TypeLayouts layouts)
    {
        var type = info.Type;
        if (info.Kind == JsonTypeInfoKind.None || type.IsArray || Nullable.GetUnderlyingType(type) is not null)
        {
            return;
        }

        var isObject = info.Kind == JsonTypeInfoKind.Object;
        var isRestored = isObject && layouts.MembersOf(type) is { } layout && Restorer.Changes(layout, layouts);
        var (mayBeDerived, isKeyed) = (!type.IsSealed && (isObject || !type.IsAbstract), !isObject && Collections.IsKeyed(type));
        if (isRestored || mayBeDerived || isKeyed)
        {
            info.OnSerializing += value =>
            {
                if (_current is { } watch)
                {
                    watch.MetRestored |= isRestored;
                    watch.IsSuspicious |= (mayBeDerived && value.GetType() != type) || (isKeyed && Collections.ComparerOf(value) is not null);
                }
            };
        }
    }

    public static void Keep(IEnumerable sequence, IEnumerable items)
    {
        if (_current is { } watch)
        {
            (watch.Sequences ??= new(ReferenceEqualityComparer.Instance))[sequence] = items;
        }
    }

    public string Write(object? value, Type type, JsonSerializerOptions options)
    {
        var outer = _current;
        _current = this;
        try
        {
            return JsonSerializer.Serialize(value, type, options);
        }
        finally
        {
            _current = outer;
        }
    }
}
