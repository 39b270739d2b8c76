using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Listing;

/// <summary>Reads the attributes in a query string, each of which is written <c>name=value</c>.</summary>
internal static class AttributeFilter
{
    public static Dictionary<string, string>? Parse(string[]? pairs)
    {
        Dictionary<string, string>? attributes = null;
        foreach (var pair in pairs ?? [])
        {
            if (pair.Split('=', 2) is not [var name, var value])
            {
                throw new DelphiValidationException($"The attribute '{StorableText.Clean(pair, 100)}' must be written as name=value.");
            }

            if (!(attributes ??= []).TryAdd(name, value))
            {
                throw new DelphiValidationException($"The attribute '{StorableText.Clean(name, 100)}' is given twice, and a run has one value.");
            }
        }

        return attributes;
    }
}
