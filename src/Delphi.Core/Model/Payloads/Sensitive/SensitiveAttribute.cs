namespace Delphi;

/// <summary>
/// Marks a field of a payload whose value the HTTP API and the dashboard show as <c>[redacted]</c>, and which is taken out of
/// errors, prompts and logs. It is stored as it is, and steps and in-process clients read it.
/// </summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter)]
public sealed class SensitiveAttribute : Attribute;
