namespace Delphi.Model.Payloads;

/// <summary>A type whose JSON has a <c>value</c> only when it holds one. Comparing with the default would also drop 0.00 and -0.</summary>
internal interface IOptional
{
    bool HasValue { get; }
}
