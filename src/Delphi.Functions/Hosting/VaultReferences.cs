using Microsoft.Extensions.Configuration;

namespace Delphi.Functions.Hosting;

/// <summary>Where Azure cannot read a Key Vault reference it passes on the reference itself, which as a key anybody could guess.</summary>
internal static class VaultReferences
{
    public static void RefuseUnresolved(IConfiguration settings)
    {
        string[] unresolved =
        [
            .. settings.GetSection(DelphiOptions.Section).AsEnumerable().Concat(settings.GetSection("ConnectionStrings").AsEnumerable())
                .Where(setting => setting.Value?.TrimStart().StartsWith("@Microsoft.KeyVault(", StringComparison.OrdinalIgnoreCase) == true)
                .Select(setting => setting.Key.Replace(":", "__", StringComparison.Ordinal)),
        ];
        if (unresolved.Length > 0)
        {
            throw new InvalidOperationException(
                $"Azure has not resolved the Key Vault reference in {string.Join(", ", unresolved)}. Check that the secret exists, and that the " +
                "app's identity may read it and can reach the vault.");
        }
    }
}
