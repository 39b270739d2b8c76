using System.Collections.Concurrent;
using Delphi.Model.State;

namespace Delphi;

// What a step publishes is stored with its completion, so a step that reads a value and then changes it does so once.
public abstract partial class StepContext
{
    private ConcurrentDictionary<string, string>? _published;
    private ConcurrentDictionary<string, RunAttribute>? _attributes;

    /// <summary>The JSON of each value that it has set, by name.</summary>
    internal IReadOnlyDictionary<string, string>? Published => _published;

    /// <summary>Publishes a value when the step completes. A failed attempt publishes nothing.</summary>
    /// <typeparam name="T">The value's type.</typeparam>
    /// <param name="state">Which value.</param>
    /// <param name="value">What it is to be.</param>
    public void Set<T>(State<T> state, T value) =>
        LazyInitializer.EnsureInitialized(ref _published, () => new())[state.Name] = NoteHeld(state.Write(value, Serializer));

    /// <summary>Sets an attribute, which the run can be found by, when the step completes. A failed attempt sets nothing.</summary>
    /// <param name="name">The attribute's name, such as <c>invoiceId</c>.</param>
    /// <param name="value">Its value. Null or blank removes it.</param>
    public void SetAttribute(string name, string? value) =>
        LazyInitializer.EnsureInitialized(ref _attributes, () => new())[name] = RunAttribute.Checked(name, value, Serializer.Limits);

    /// <summary>Reads what the run has published, or what this attempt has set.</summary>
    /// <typeparam name="T">The value's type.</typeparam>
    /// <param name="state">Which value.</param>
    public async Task<Maybe<T>> GetAsync<T>(State<T> state) =>
        (_published?.GetValueOrDefault(state.Name) ?? NoteHeld(await LoadPublishedAsync(state.Name))) is { } json
            ? new(Serializer.ReadOwn<T>(json, state.Subject))
            : default;

    /// <summary>The attributes that it has set. They are masked only now, since its output may be what makes a value sensitive.</summary>
    internal RunAttribute[]? AttributesWith(string output) =>
        _attributes is not null && SensitiveValues().Union(RedactionAnywhere.ValuesIn([output])).ToArray() is var sensitive
            ? [.. _attributes.Values.Select(attribute => attribute.Hiding(sensitive))]
            : null;

    private protected abstract Task<string?> LoadPublishedAsync(string name);
}
