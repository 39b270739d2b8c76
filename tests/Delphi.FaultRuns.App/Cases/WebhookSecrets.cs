namespace Delphi.FaultRuns.App.Cases;

/// <summary>Made up, and known to both the bank and its customers.</summary>
internal static class WebhookSecrets
{
    public static string Of(string tenant) => $"whsec_fault_run_{tenant}";
}
