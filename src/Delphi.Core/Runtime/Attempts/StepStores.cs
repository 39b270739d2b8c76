using Delphi.Model.State;

namespace Delphi.Runtime.Attempts;

/// <summary>What a step stores with its completion, beside its output.</summary>
internal static class StepStores
{
    /// <param name="published">The state that it has published.</param>
    /// <param name="attributes">The attributes that it has set.</param>
    public static Dictionary<PayloadKey, string>? Of(IEnumerable<PublishedValue>? published, IEnumerable<RunAttribute>? attributes) =>
        (published, attributes) is (null, null)
            ? null
            : (published ?? []).Select(value => (PayloadKey.Published(value.Name), value.ToPayload()))
                .Concat((attributes ?? []).Select(attribute => (attribute.Key, attribute.ToPayload())))
                .ToDictionary();
}
