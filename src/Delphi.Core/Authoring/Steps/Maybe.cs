using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>The output of something that may have been skipped: a branch not taken, or a wait that timed out.</summary>
/// <typeparam name="T">The output's type.</typeparam>
public readonly record struct Maybe<T> : IOptional
{
    /// <summary>Holds a value. The default instance holds none.</summary>
    /// <param name="value">The value.</param>
    public Maybe(T value) => (HasValue, Stored) = (true, value);

    /// <summary>False if the source was skipped.</summary>
    [JsonInclude]
    public bool HasValue { get; private init; }

    /// <summary>The value.</summary>
    /// <exception cref="InvalidOperationException">The source was skipped.</exception>
    [JsonIgnore]
    public T Value => HasValue ? Stored! : throw new InvalidOperationException("There is no value: its source was skipped.");

    [JsonInclude]
    [JsonPropertyName("value")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    private T? Stored { get; init; }

    /// <summary>The value, or <paramref name="fallback"/> if the source was skipped.</summary>
    /// <param name="fallback">What stands in for a skipped output.</param>
    public T Or(T fallback) => HasValue ? Value : fallback;

    /// <summary>Converts the value, if there is one.</summary>
    /// <typeparam name="TResult">The new type.</typeparam>
    /// <param name="map">The conversion.</param>
    public Maybe<TResult> Map<TResult>(Func<T, TResult> map) => HasValue ? new(map(Value)) : default;

    /// <summary>Gets the value if there is one.</summary>
    /// <param name="value">The value.</param>
    public bool TryGetValue([MaybeNullWhen(false)] out T value)
    {
        value = Stored;
        return HasValue;
    }

    /// <inheritdoc/>
    public override string ToString() => HasValue ? $"{Stored}" : "(skipped)";
}
