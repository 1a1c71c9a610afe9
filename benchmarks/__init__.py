"""Speed, memory and statistical verification. Run one with: python -m benchmarks.NAME"""
